"""What every page shares.

A page extends `page.html` and is given a `title`, and perhaps `lead` and `crumbs` (label, address pairs).
`tables.Listing` makes a sortable, filterable, paged table that `tables.page` also exports;
`parts/listing.html` shows it, `parts/form.html` a form, and `parts/problems.html` a refusal's causes.
`{% load citygate %}` has the filters for figures. The styles are in `citygate.css`.
"""
