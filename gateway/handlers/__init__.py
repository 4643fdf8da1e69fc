"""What is done with a message. Handlers see the canonical model, never a wire format."""
