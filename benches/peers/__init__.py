"""Times eunify beside other systems on the same problems, and checks that the answers agree."""
