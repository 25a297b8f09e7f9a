"""ABC, by its 2.1 standard. A tune becomes MusicXML, which is then read and unfolded like any other.

`book` finds the tunes, `reader` takes one apart into the records of `music`, and `writer` writes those out.
"""
