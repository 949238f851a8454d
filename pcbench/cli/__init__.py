"""The command line. Commands import what they need when called, which keeps --help quick."""
