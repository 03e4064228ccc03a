"""What the papers' methods and the dynamic program share."""
