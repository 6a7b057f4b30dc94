LOGS ?= $(wildcard ../shared/data/driving/*.csv)

.PHONY: fit model

fit: ## Fit the physics car to LOGS and print its parameters and errors
	go run ./internal/physics/fit/fitcar $(if $(word 2,$(LOGS)),-leave-one-out) $(LOGS)

model: ## Fit the built-in network to the physics car
	go run ./internal/builtin/gen -out internal/builtin/model.npz
