package dev.fermata.lab.sweep;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class SlurmJobTest {
  private static SlurmJob job(String answer) {
    return SlurmJob.submittedIn(answer).orElseThrow();
  }

  @Test
  void aClusterIsNamedOnlyIfSbatchNamedOne() {
    assertThat(job("41\n").cancel()).containsExactly("scancel", "41");
    assertThat(job("41;west\n").cancel()).containsExactly("scancel", "--clusters=west", "41");
  }

  @Test
  void theAnswerIsFoundAmongAWrappersLines() {
    assertThat(job("Hours left:\n2000\n41;west \r\n3 jobs wait\n").name())
        .isEqualTo("41 on cluster west");
    assertThat(SlurmJob.submittedIn("41 nodes are down\n")).isEmpty();
  }

  @Test
  void onlyItsOwnTasksShowThatAJobIsThere() {
    SlurmJob job = job("41;west");
    assertThat(job.isListedIn("CLUSTER: west\n41_[2-7%2]\n")).isTrue();
    assertThat(job.isListedIn("41\n")).isTrue();
    assertThat(job.isListedIn("CLUSTER: west\n")).isFalse();
    assertThat(job.isListedIn("411_0\n")).isFalse();
  }
}
