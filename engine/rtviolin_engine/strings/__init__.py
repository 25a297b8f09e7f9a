"""Which string a note was played on, by its sound."""
