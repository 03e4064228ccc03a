"""Values as people type them, in a cell or a form field."""
