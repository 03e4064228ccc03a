"""What a week costs: split into parts, each planned apart, and then added up."""
