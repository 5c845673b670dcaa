"""Decides which events each channel gets, and queues and sends the messages."""
