.PHONY: demo

demo: build ## Drive the simulated car over DDS, and write out/demo.html. Takes LAPS, CONFIG, MODEL, COSTMAP, START
	@scripts/demo
