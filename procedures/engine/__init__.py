"""What carries out procedures: the station, the recorder and the schedule."""
