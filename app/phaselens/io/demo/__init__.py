"""The demo's files: a made-up earthquake and a real recording. It may use the rest of `data`."""
