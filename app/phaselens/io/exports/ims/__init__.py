"""The writer of bulletins in the short form of IMS1.0, which is also ISF, the format that the ISC takes."""
