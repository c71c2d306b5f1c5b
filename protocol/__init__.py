"""What nodes say to each other, and the arithmetic that they share.

Pure: no socket, thread, clock or file. Bytes and times go in; bytes and values come out.
"""
