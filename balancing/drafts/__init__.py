"""What a notice and a close share: the request, each batch's result, and the draft that adds them up."""
