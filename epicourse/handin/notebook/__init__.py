"""What a notebook holds: its cells' roles, their variables and outputs, and which needs which."""
