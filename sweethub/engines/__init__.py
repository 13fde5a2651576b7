"""What backends share: worker processes, ground solving and the SQL compiler."""
