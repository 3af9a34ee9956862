package campaign

import (
	"context"
	"sync"

	"stackelberg.example/bilevel/pkg/experiment"
)

// Execute does the runs on this machine, so many at a time, and saves each row before it
// tells finished. Calls to finished never overlap. The first error ends all runs.
func (f Folder) Execute(ctx context.Context, worker Worker, runs []Run, jobs int, finished func(experiment.Row)) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var running sync.WaitGroup
	var telling sync.Mutex
	slots := make(chan struct{}, jobs)
	for _, run := range runs {
		slots <- struct{}{}
		if ctx.Err() != nil {
			break
		}
		running.Go(func() {
			defer func() { <-slots }()
			row, err := worker.Execute(ctx, run)
			if err == nil {
				err = f.save(row)
			}
			if err != nil {
				stop(err)
				return
			}
			telling.Lock()
			defer telling.Unlock()
			finished(row)
		})
	}
	running.Wait()
	return context.Cause(ctx)
}
