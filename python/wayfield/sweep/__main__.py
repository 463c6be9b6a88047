"""Started by `wayfield sweep`, with a socket to it as standard input."""

import logging
import warnings

from wayfield.command import Parser, run


def main() -> int:
    parser = Parser()
    parser.add_argument("--expect", required=True, help="the version that workers must have")
    parser.add_argument("--scheduler")
    parser.add_argument("--threads", type=int, help="of a local cluster")
    given = parser.parse_args()

    import distributed  # noqa: F401  (first, so that it is the package that a message names)

    from wayfield.sweep.channel import Channel
    from wayfield.sweep.dispatch import Dispatcher, connect, local_cluster

    # What ends a sweep is said once, by `run`.
    logging.disable(logging.CRITICAL)
    warnings.filterwarnings("ignore", message="Sending large graph")
    with connect(given.scheduler) if given.scheduler else local_cluster(given.threads) as client:
        Dispatcher(client, Channel(), given.expect).serve()
    return 0


if __name__ == "__main__":
    run(main)
