"""The theory of finite state machines, gains and games. It knows nothing of plants."""
