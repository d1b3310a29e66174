"""What every template is made of: pages, the look, charts, input rules and wording."""
