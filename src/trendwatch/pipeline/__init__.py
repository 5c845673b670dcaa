"""Takes one release into the store, corrects releases, and verifies what is stored."""
