.PHONY: model

model: ## Fit the built-in network to the physics car
	go run ./internal/lab/builtingen -out internal/car/builtin/model.npz
