"""Users' work and preferences, in one SQLite file. `database.py` keeps it safe, and each other file is one table."""
