package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	kafkago "github.com/segmentio/kafka-go"
)

// Member is a daemon in the consumer group.
type Member struct {
	// Name stays the same across restarts, so that a daemon gets its partitions back.
	Name string
	// URL is where the others forward requests.
	URL            string
	SessionTimeout time.Duration
}

// Generation is one sharing-out of the edits topic's partitions.
type Generation struct {
	// Mine lists this member's partitions.
	Mine []int
	// Owners gives the URL of each partition's owner.
	Owners map[int]string

	client *Client
	group  *kafkago.Generation
}

// balancer carries a member's URL in its subscription.
type balancer struct {
	kafkago.RoundRobinGroupBalancer
	url string
}

func (b balancer) UserData() ([]byte, error) { return []byte(b.url), nil }

// Serve keeps a member in the group until ctx ends. It calls serve for each
// generation, with a context that ends with it. When serve returns, the member
// joins again.
func (c *Client) Serve(ctx context.Context, m Member, serve func(context.Context, *Generation)) error {
	c.dismiss(ctx, m.Name)
	group, err := kafkago.NewConsumerGroup(kafkago.ConsumerGroupConfig{
		ID: c.config.Prefix, Brokers: c.config.Brokers, Topics: []string{c.Name(Edits)},
		Dialer:         &kafkago.Dialer{ClientID: m.Name, Timeout: 3 * time.Second, TLS: c.config.TLS, SASLMechanism: c.config.SASL},
		GroupBalancers: []kafkago.GroupBalancer{balancer{url: m.URL}},
		SessionTimeout: m.SessionTimeout, RebalanceTimeout: m.SessionTimeout, JoinGroupBackoff: 250 * time.Millisecond,
		HeartbeatInterval: min(m.SessionTimeout/5, 500*time.Millisecond),
	})
	if err != nil {
		return err
	}
	defer leave(group)
	for failures := 0; ; {
		next, err := group.Next(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, kafkago.InvalidSessionTimeout):
			return fmt.Errorf("the brokers do not allow a session time-out of %v: see their group.min.session.timeout.ms", m.SessionTimeout)
		case errors.Is(err, kafkago.GroupAuthorizationFailed):
			return fmt.Errorf("group %s: %w", c.config.Prefix, err)
		case err != nil:
			if failures++; failures%120 == 8 {
				c.log.Warn("cannot join the consumer group; trying on", "error", err)
			}
		default:
			failures = 0
			c.serveGeneration(ctx, next, serve)
		}
	}
}

// leave does not wait long: closing cannot interrupt a join or a dead connection.
func leave(group *kafkago.ConsumerGroup) {
	left := make(chan struct{})
	go func() {
		defer close(left)
		_ = group.Close() // it has no error to give
	}()
	select {
	case <-left:
	case <-time.After(2 * time.Second):
	}
}

func (c *Client) serveGeneration(ctx context.Context, group *kafkago.Generation, serve func(context.Context, *Generation)) {
	done := make(chan struct{})
	group.Start(func(ended context.Context) {
		defer close(done)
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		go func() {
			<-ended.Done()
			cancel()
		}()
		g := &Generation{Owners: map[int]string{}, client: c, group: group}
		for _, p := range group.Assignments[c.Name(Edits)] {
			g.Mine = append(g.Mine, p.ID)
		}
		var members []kafkago.DescribeGroupsResponseMember
		err := c.retry(ctx, "describe the group", func(ctx context.Context) (err error) {
			members, err = c.members(ctx)
			return err
		})
		if err != nil && ctx.Err() == nil {
			c.log.Error("cannot see the other daemons, so nothing is forwarded to them", "error", err)
		}
		for _, m := range members {
			for _, topic := range m.MemberAssignments.Topics {
				for _, p := range topic.Partitions {
					g.Owners[p] = string(m.MemberMetadata.UserData)
				}
			}
		}
		serve(ctx, g)
	})
	<-done
}

func (c *Client) members(ctx context.Context) ([]kafkago.DescribeGroupsResponseMember, error) {
	found, err := c.api.DescribeGroups(ctx, &kafkago.DescribeGroupsRequest{GroupIDs: []string{c.config.Prefix}})
	if err != nil || len(found.Groups) == 0 {
		return nil, err
	}
	return found.Groups[0].Members, found.Groups[0].Error
}

// dismiss removes what a crash left of this member, so that the group need not
// wait out its session. If that fails, the group waits.
func (c *Client) dismiss(ctx context.Context, name string) {
	members, _ := c.members(ctx)
	for _, m := range members {
		if m.ClientID == name {
			_, _ = c.api.LeaveGroup(ctx, &kafkago.LeaveGroupRequest{GroupID: c.config.Prefix, Members: []kafkago.LeaveGroupRequestMember{{ID: m.MemberID}}})
		}
	}
}

// Producer returns the producer for one of Mine.
//
// Membership is confirmed after the epoch is taken. So every later owner takes
// a higher epoch, and a member that was paused too long never uses its own.
func (g *Generation) Producer(ctx context.Context, partition int) (*Producer, error) {
	p, err := g.client.newProducer(ctx, partition)
	if err != nil {
		return nil, fmt.Errorf("starting a producer epoch: %w", err)
	}
	beat, err := g.client.api.Heartbeat(ctx, &kafkago.HeartbeatRequest{GroupID: g.group.GroupID, GenerationID: g.group.ID, MemberID: g.group.MemberID})
	if err == nil {
		err = beat.Error
	}
	if err != nil {
		return nil, fmt.Errorf("confirming the partition's owner: %w", err)
	}
	return p, nil
}

// Commit tells the group how far a partition is applied. It is for Kafka's own
// tools: a daemon resumes from its database and the snapshots.
func (g *Generation) Commit(ctx context.Context, partition int, next int64) error {
	topic := g.client.Name(Edits)
	done, err := g.client.api.OffsetCommit(ctx, &kafkago.OffsetCommitRequest{
		GroupID: g.group.GroupID, GenerationID: int(g.group.ID), MemberID: g.group.MemberID,
		Topics: map[string][]kafkago.OffsetCommit{topic: {{Partition: partition, Offset: next}}},
	})
	if err == nil {
		for _, p := range done.Topics[topic] {
			err = cmp.Or(err, p.Error)
		}
	}
	return err
}
