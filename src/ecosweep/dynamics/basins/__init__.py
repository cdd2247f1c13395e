"""Which attractor each start reaches, and how far an attractor lies from its basin's edge."""
