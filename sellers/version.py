"""The product's version. The package's metadata is built from this line, and it imports nothing."""

VERSION = "0.2.0"
