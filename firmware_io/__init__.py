"""What instruments say: file readers, wire protocols, serial transport and simulators.

Everything here is private to gmfield and may change.
"""
