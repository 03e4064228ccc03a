"""What a driver's phone asks for."""
