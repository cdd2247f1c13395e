"""Statistical methods: arrays go in, and arrays come out."""
