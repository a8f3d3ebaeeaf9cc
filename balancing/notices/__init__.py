"""The notice: what each Seller must deliver every day of a month."""
