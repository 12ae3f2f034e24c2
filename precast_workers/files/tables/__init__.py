"""From cells to meaning: headers, numbers and dates, and the tables of components and plants."""
