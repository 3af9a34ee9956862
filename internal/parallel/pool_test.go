package parallel_test

import (
	"errors"
	"sync/atomic"
	"testing"

	"stackelberg.example/bilevel/internal/parallel"
)

func TestAPoolDoesEveryTaskThatIsGivenBack(t *testing.T) {
	for workers := 1; workers <= 4; workers++ {
		var pool parallel.Pool[int]
		var leaves atomic.Int64
		err := pool.Run(workers, []int{10, 3}, func(_, height int) error {
			for ; height > 0; height-- {
				pool.Give(height - 1)
			}
			leaves.Add(1)
			return nil
		})
		if err != nil || leaves.Load() != 1<<10+1<<3 {
			t.Errorf("%d workers reached %d leaves, with the error %v", workers, leaves.Load(), err)
		}
	}
}

func TestAPoolEndsAtTheFirstError(t *testing.T) {
	failure := errors.New("failure")
	for workers := 1; workers <= 4; workers++ {
		var pool parallel.Pool[int]
		err := pool.Run(workers, []int{0}, func(_, task int) error {
			pool.Give(task + 1) // there is always more to do
			if task == 50 {
				return failure
			}
			return nil
		})
		if !errors.Is(err, failure) || !pool.Ended() {
			t.Errorf("%d workers ended with %v", workers, err)
		}
	}
}
