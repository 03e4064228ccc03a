"""From records to legs, from legs to driving and emptying, and from those to proposals."""
