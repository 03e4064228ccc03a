"""From a phone's taps to records. A tap that cannot become one is held for the office."""
