"""What each rule's job does: read cached inputs, compute, write the output."""
