"""From a table and complete settings to events. Nothing here looks at what a heading says."""
