"""What a teacher would say of the notes that were played. The window and the review share it."""
