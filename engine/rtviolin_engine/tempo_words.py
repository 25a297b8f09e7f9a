"""What words such as "Andante" and "rit." ask of the tempo."""

import re

# Beats a minute, as they are usually taken.
BEATS_A_MINUTE = {
    "grave": 42, "larghetto": 60, "largo": 50, "lento": 54, "lent": 54, "langsam": 58, "slow": 60, "adagio": 60,
    "andantino": 84, "andante": 72, "allegretto": 104, "allegro": 126, "moderato": 96, "mässig": 96, "vivace": 144,
    "vivo": 144, "lebhaft": 132, "schnell": 138, "fast": 138, "prestissimo": 184, "presto": 164,
}  # fmt: skip
NAMED = re.compile(rf"\b({'|'.join(BEATS_A_MINUTE)})\b", re.IGNORECASE)
SLOWING = re.compile(r"\b(rit|riten\w*|ritard\w*|rall\w*|allarg\w*|slentando|morendo|calando)\b", re.IGNORECASE)
QUICKENING = re.compile(r"\b(accel\w*|stringendo)\b", re.IGNORECASE)
RESUMING = re.compile(r"\b(a tempo|in tempo|tempo (i|1|primo))\b", re.IGNORECASE)


def is_about_tempo(words: str) -> bool:
    return any(pattern.search(words) for pattern in (NAMED, SLOWING, QUICKENING, RESUMING))
