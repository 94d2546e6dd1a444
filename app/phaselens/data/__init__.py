"""Private: from files and services to events, stations and records, and back."""
