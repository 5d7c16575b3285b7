package broker

import (
	"context"
	"errors"
	"fmt"
	"strings"

	kafkago "github.com/segmentio/kafka-go"
)

// settings are those that a topic is created with.
func settings(t Topic) []kafkago.ConfigEntry {
	if t == Edits || t == Rejects {
		return []kafkago.ConfigEntry{{ConfigName: "cleanup.policy", ConfigValue: "delete"}}
	}
	// Kafka never compacts the open segment, and a reader starts by reading it all.
	return []kafkago.ConfigEntry{
		{ConfigName: "cleanup.policy", ConfigValue: "compact"},
		{ConfigName: "segment.bytes", ConfigValue: "33554432"},
		{ConfigName: "max.message.bytes", ConfigValue: "16777216"},
	}
}

// Ensure creates the topics that are missing and checks the others. An
// existing edits topic sets the number of partitions for the rest.
func (c *Client) Ensure(ctx context.Context, partitions int) error {
	for _, t := range topics {
		err := c.retry(ctx, "create "+c.Name(t), func(ctx context.Context) error {
			if err := c.count(ctx, t); !errors.Is(err, kafkago.UnknownTopicOrPartition) {
				return err
			}
			if err := c.create(ctx, t, partitions); err != nil {
				return err
			}
			return c.count(ctx, t)
		})
		if err == nil {
			err = c.retry(ctx, "describe "+c.Name(t), func(ctx context.Context) error { return c.checkCleanup(ctx, t) })
		}
		if err != nil {
			return fmt.Errorf("topic %s: %w", c.Name(t), err)
		}
		partitions = c.partitions[Edits]
	}
	if n := c.partitions[Snapshots]; n != partitions {
		return final{fmt.Errorf("topic %s has %d partitions and %s has %d: they must be equal, and cannot change once in use",
			c.Name(Edits), partitions, c.Name(Snapshots), n)}
	}
	return nil
}

// Find looks a topic up, once, for a client that creates none.
func (c *Client) Find(ctx context.Context, t Topic) error {
	err := c.count(ctx, t)
	if errors.Is(err, kafkago.UnknownTopicOrPartition) {
		return fmt.Errorf("there is no topic %s: `reblock serve --kafka` creates it", c.Name(t))
	}
	return err
}

func (c *Client) count(ctx context.Context, t Topic) error {
	found, err := c.api.Metadata(ctx, &kafkago.MetadataRequest{Topics: []string{c.Name(t)}})
	switch {
	case err != nil:
		return err
	case len(found.Topics) > 0 && found.Topics[0].Error != nil:
		return found.Topics[0].Error
	case len(found.Topics) == 0 || len(found.Topics[0].Partitions) == 0:
		return kafkago.LeaderNotAvailable
	}
	c.partitions[t] = len(found.Topics[0].Partitions)
	return nil
}

func (c *Client) create(ctx context.Context, t Topic, partitions int) error {
	cluster, err := c.api.Metadata(ctx, &kafkago.MetadataRequest{Topics: []string{}})
	if err != nil {
		return err
	}
	made, err := c.api.CreateTopics(ctx, &kafkago.CreateTopicsRequest{Topics: []kafkago.TopicConfig{{
		Topic: c.Name(t), NumPartitions: partitions, ReplicationFactor: min(3, len(cluster.Brokers)), ConfigEntries: settings(t),
	}}})
	if err == nil && !errors.Is(made.Errors[c.Name(t)], kafkago.TopicAlreadyExists) {
		err = made.Errors[c.Name(t)]
	}
	return err
}

func (c *Client) checkCleanup(ctx context.Context, t Topic) error {
	want := settings(t)[0]
	found, err := c.api.DescribeConfigs(ctx, &kafkago.DescribeConfigsRequest{Resources: []kafkago.DescribeConfigRequestResource{{
		ResourceType: kafkago.ResourceTypeTopic, ResourceName: c.Name(t), ConfigNames: []string{want.ConfigName},
	}}})
	if err != nil {
		return err
	}
	for _, resource := range found.Resources {
		if resource.Error != nil {
			return resource.Error
		}
		for _, entry := range resource.ConfigEntries {
			if entry.ConfigName == want.ConfigName && strings.TrimSpace(entry.ConfigValue) != want.ConfigValue {
				return final{fmt.Errorf("its cleanup.policy is %q, which would lose records: set it to %q", entry.ConfigValue, want.ConfigValue)}
			}
		}
	}
	return nil
}
