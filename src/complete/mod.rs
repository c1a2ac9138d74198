//! Critical pairs and completion.
