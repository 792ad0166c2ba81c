"""What passes between a command and its terminal: arguments, output, progress, questions and signals."""
