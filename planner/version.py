"""The release number, which every output records, and the version of the files' format."""

__version__ = "0.6.0"
FORMAT_VERSION = 1
