package actuarial

import (
	"context"

	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/projections/internal/compare"
)

// CompareOnHistory runs model plans on the request's own returns.
func CompareOnHistory(ctx context.Context, request CompareRequest) (*Comparison, error) {
	return compare.OnHistory(ctx, request)
}

// CompareOnLedger runs the request's plans on the events behind some books. If a
// plan has a policy, all are run as models on the returns that one fund earned.
func CompareOnLedger(ctx context.Context, request CompareRequest, books *projections.State, log Log) (*Comparison, error) {
	return compare.OnLedger(ctx, request, books, log)
}
