"""The input's files: walking folders, and unpacking archives."""
