"""What a user asks for, free of Qt. The window and the command line both run these."""
