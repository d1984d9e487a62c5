"""What the lines of straight and of semi-circular slots share."""
