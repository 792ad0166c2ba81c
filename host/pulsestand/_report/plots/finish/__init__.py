"""What is done to every figure once it is drawn, so that one plot serves each language, width and style."""
