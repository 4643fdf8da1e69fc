"""The way of a message, in order:

    submission    what a route or an inbox hands in
    intake        the one way in: it has the message admitted, commits it, and waits for its answer
    admission     reads it, asks `parties` who may send it and `duplicates` for its keys, and makes its jobs
    forwarding    `drafts` its documents for other partners, as `originals` or translated, and holds them
    dispatch      runs each job through its `handler`, and commits the effect
    answers       writes its acknowledgement
    release       lets the held documents go
    courier       takes documents to their transports, each in its turn
    replies       takes a partner's answer: `matching` finds its document, and `verdicts` tells the author

`states` has every state of a message, `backlog` shows what waits, and `dead_letters` has the remedies.
"""
