"""The forms for depots and vans."""
