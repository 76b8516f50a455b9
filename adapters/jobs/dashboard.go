package jobs

import "github.com/hibiken/asynqmon"

// Dashboard is Asynq's own, to be served at rootPath. It has no authentication of its own.
func Dashboard(r Redis, rootPath string) *asynqmon.HTTPHandler {
	return asynqmon.New(asynqmon.Options{RootPath: rootPath, RedisConnOpt: r})
}

// ReadOnlyDashboard is Dashboard without its buttons, or the routes behind them.
func ReadOnlyDashboard(r Redis, rootPath string) *asynqmon.HTTPHandler {
	return asynqmon.New(asynqmon.Options{RootPath: rootPath, RedisConnOpt: r, ReadOnly: true})
}
