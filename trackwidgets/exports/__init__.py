"""What a user takes away: tables, pictures, code, and saved sessions."""
