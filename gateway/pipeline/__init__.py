"""The way of a message, in order:

    submission    what a route or an inbox hands in
    intake        the one way in: it has the message admitted, commits it, and waits for its answer
    admission     reads it, asks `parties` who may send it and `duplicates` for its keys, and makes its jobs
    forwarding    writes its documents for other partners, which are held for now
    dispatch      runs each job through its `handler`, and commits the effect
    answers       writes its acknowledgement
    release       lets the held documents go
    courier       takes documents to their transports
    replies       finds the document that a partner answers, and `verdicts` passes that on to its author

`states` has every state of a message, and `dead_letters` what the operator can do when one fails.
"""
