"""The relocation of many events relative to one another, by double difference."""
