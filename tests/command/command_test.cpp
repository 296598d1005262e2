// The command, end to end.
#include "darkdecay/command.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <sstream>

#include "command/scratch_folder.hpp"
#include "darkdecay/darkdecay.hpp"
#include "darkdecay/keys.hpp"
#include "io/input/numbers.hpp"

namespace darkdecay {
namespace {

constexpr const char* kSmallModel =
    "f_ddm = 0.1\nlifetime_ddm = 10\nv_kick_ddm = 0.01\noutput = tCl, pCl, lCl, mPk\nlensing = yes\n"
    "l_max_scalars = 300\nP_k_max_h/Mpc = 0.3\n";

class Command : public ScratchFolder {
 protected:
  int run(const std::vector<std::string>& arguments, const std::function<bool()>& should_stop = {}) {
    std::ostringstream out_stream, err_stream;
    const int status = run_command(arguments, out_stream, err_stream, should_stop);
    out = out_stream.str();
    err = err_stream.str();
    return status;
  }

  /// Runs in.ini, which holds the small model, with the root x.
  int run_small(std::vector<std::string> arguments, const std::function<bool()>& should_stop = {}) {
    std::ofstream(path("in.ini")) << kSmallModel << "overwrite_root = yes\nroot = " << path("x");
    arguments.push_back(path("in.ini"));
    return run(arguments, should_stop);
  }

  /// The number that follows a label in the standard output.
  double printed(const std::string& label) const {
    const std::size_t at = out.find(label);
    return at == std::string::npos ? -1 : std::stod(out.substr(at + label.size()));
  }

  std::vector<double> last_row(const std::string& name) const {
    const std::string text = read_bytes(path(name));
    const std::string_view line = split(text, "\n").back();
    std::vector<double> row;
    for (const std::string_view cell : split(line, " ")) row.push_back(parse_number(cell).value_or(-1));
    return row;
  }

  std::string out, err;
};

TEST_F(Command, WritesClassFilesAndASummary) {
  ASSERT_EQ(run_small({"--timings", "z_pk=0,1", "output=tCl,pCl,lCl,mPk,mTk", "non linear=halofit",
                       "k_output_values=0.1", "write_background=y", "write_thermodynamics=y",
                       "write_primordial=y", "evolver=0", "ddm_nonlinear=naive"}),
            0)
      << err;
  EXPECT_EQ(
      names(),
      "in.ini x_background.dat x_cl.dat x_cl_lensed.dat x_parameters.ini x_perturbations_k0_s.dat "
      "x_primordial_Pk.dat x_thermodynamics.dat x_z1_pk.dat x_z1_pk_cb.dat x_z1_pk_cb_nl.dat x_z1_pk_nl.dat "
      "x_z1_tk.dat x_z2_pk.dat x_z2_pk_cb.dat x_z2_pk_cb_nl.dat x_z2_pk_nl.dat x_z2_tk.dat");
  EXPECT_NEAR(printed("age"), 13.77, 0.02);
  EXPECT_NEAR(printed("z_drag"), 1060, 1);
  EXPECT_NEAR(printed("r_drag"), 147.1, 0.2);
  EXPECT_NEAR(printed("100 theta_s"), 1.042, 0.002);
  EXPECT_NEAR(printed("sigma8"), 0.8, 0.05);
  EXPECT_GT(printed("error in pk"), 1e-5);
  EXPECT_LT(printed("error in pk"), 1e-3);
  EXPECT_NEAR(printed("S8"), 0.8, 0.05);
  EXPECT_EQ(printed("lifetime"), 10);
  EXPECT_EQ(printed("kick of product 2"), 0.01);
  EXPECT_NEAR(printed("fraction decayed"), 0.748, 0.002);
  EXPECT_GT(printed("\nwriting "), 0);
  EXPECT_NE(out.find(path("x_z2_tk.dat")), std::string::npos);
  EXPECT_NE(err.find("evolver"), std::string::npos) << err;
  EXPECT_NE(err.find("warning: ddm_nonlinear = naive"), std::string::npos) << err;
}

TEST_F(Command, FilesHoldTheLibrarysNumbersInClassUnits) {
  ASSERT_EQ(run_small({"h=0.7"}), 0) << err;
  const Solution solution = solve(Parameters::from_text(kSmallModel).set("h", 0.7));
  const std::vector<double> cl = last_row("x_cl_lensed.dat"), pk = last_row("x_pk.dat");
  ASSERT_EQ(cl.size(), 8U);
  EXPECT_EQ(cl[0], 300);
  EXPECT_NEAR(cl[3] / solution.lensed_cl()["TE"][300], 300 * 301 / 6.283185307179586, 1e-6);
  EXPECT_GE(pk.at(0), 0.3);
  EXPECT_NEAR(pk.at(1) / solution.power(0.7 * pk[0] * (1 - 1e-11), 0), 0.343, 1e-9);
}

TEST_F(Command, ParametersFileRerunsToTheSameBytesOnAnyThreads) {
  ASSERT_EQ(run_small({"--threads", "1", "overwrite_root=no", "theta_s_100=1.04"}), 0) << err;
  ASSERT_EQ(run({path("x00_parameters.ini"), "--threads=3"}), 0) << err;
  EXPECT_EQ(err, "");
  auto files = contents();
  for (const std::string name : {"cl.dat", "cl_lensed.dat", "pk.dat", "pk_cb.dat"}) {
    EXPECT_GT(files["x00_" + name].size(), 1000U);
    EXPECT_TRUE(files["x00_" + name] == files["x01_" + name]) << name;
  }
}

TEST_F(Command, HeadersCanBeLeftOut) {
  ASSERT_EQ(run_small({"headers=no", "write_parameters=no", "output=mTk", "format=camb"}), 0) << err;
  EXPECT_EQ(names(), "in.ini x_tk.dat");
  EXPECT_EQ(contents()["x_tk.dat"].find('#'), std::string::npos);
}

TEST_F(Command, AFaultGetsOneLineAStatusAndNoFiles) {
  struct Fault {
    std::vector<std::string> arguments;
    int status;
    std::string fragment;
  };
  const std::vector<Fault> faults{
      {{"omega_bb=1"}, kExitBadInput, "omega_b"},
      {{"h=0.6", "h=0.7"}, kExitBadInput, "two values"},
      {{"h=0.7\nn_s=1"}, kExitBadInput, "control character"},
      {{path("absent.pre")}, kExitBadInput, "absent.pre"},
      {{"/dev/null"}, kExitBadInput, "no line"},
      {{"--threads", "0"}, kExitBadInput, "--threads 0"},
      {{"--threads=100000"}, kExitBadInput, "100000"},
      {{"--isa", "mmx"}, kExitBadInput, "mmx"},
      {{"--fast"}, kExitBadInput, "--fast"},
      {{"montepython", "folder"}, kExitBadInput, "Python package"},
      {{"plot"}, kExitBadInput, "Python package"},
      {{"f_ddm=2"}, kExitUnphysical, "f_ddm = 2"},
      {{"theta_s_100=9", "root=" + path("new/x")}, kExitUnphysical, "theta_s"},
      // Before the solve, which would fail otherwise.
      {{"theta_s_100=9", "root=" + path("in.ini/x")}, kExitFailure, "cannot write"}};
  for (const Fault& fault : faults) {
    EXPECT_EQ(run_small(fault.arguments), fault.status) << err;
    EXPECT_NE(err.find(fault.fragment), std::string::npos) << err;
    EXPECT_EQ(std::count(err.begin(), err.end(), '\n'), 1) << err;
    EXPECT_EQ(out + names(), "in.ini");
  }
}

TEST_F(Command, StoppingWhileItWritesLeavesEarlierResultsWhole) {
  ASSERT_EQ(run_small({}), 0) << err;
  const auto before = contents();
  const auto is_writing = [&] { return contents().size() > before.size(); };
  EXPECT_EQ(run_small({"--threads=1", "h=0.6"}, is_writing), kExitCancelled);
  EXPECT_TRUE(contents() == before) << names();
}

TEST_F(Command, TheProgramEndsByTheSignalThatStopsIt) {
  const std::string pipe = path("in.ini"), input = kSmallModel + ("root = " + path("x"));
  ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
  for (const int signal : {SIGINT, SIGTERM}) {
    const pid_t child = fork();
    ASSERT_GE(child, 0);
    if (child == 0) {
      std::signal(signal, SIG_DFL);
      execl(DARKDECAY_PROGRAM, "darkdecay", pipe.c_str(), nullptr);
      _exit(1);
    }
    {
      std::ofstream writer(pipe);  // Returns once the program is reading, with its handlers in place.
      writer << input << std::flush;
      kill(child, signal);
    }
    int status = 0;
    waitpid(child, &status, 0);
    EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == signal) << status;
  }
  std::filesystem::remove(pipe);
  EXPECT_EQ(names(), "");
}

TEST_F(Command, CheckComparesWithTheReferenceAndWritesNothing) {
  ASSERT_EQ(run_small({"check"}), 0) << err;
  for (const char* label : {"lensed TE ", "phiphi ", "P_cb, z = 0 "}) {
    EXPECT_GT(printed(label), 0) << out;
    EXPECT_LT(printed(label), 0.01) << out;
  }
  EXPECT_GT(printed("Delta chi^2 = "), 0) << out;
  EXPECT_LT(printed("Delta chi^2 = "), 0.3) << out;
  EXPECT_EQ(names(), "in.ini");
}

TEST_F(Command, HelpListsEveryKey) {
  ASSERT_EQ(run({"--help"}), 0);
  for (const KeyInfo& key : describe_keys())
    EXPECT_NE(out.find("  " + key.name), std::string::npos) << key.name;
  ASSERT_EQ(run({"--version"}), 0);
  EXPECT_EQ(out, "darkdecay " + std::string(version()) + "\n");
  EXPECT_EQ(run({}), kExitBadInput);
}

TEST_F(Command, EveryExampleRuns) {
  int examples = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(DARKDECAY_SOURCE_DIR "/examples")) {
    if (entry.path().extension() != ".ini") continue;
    ++examples;
    EXPECT_EQ(run({entry.path().string(), "root=" + path("x")}), 0) << entry.path() << err;
    EXPECT_EQ(err.find("no effect"), std::string::npos) << err;
  }
  EXPECT_GT(examples, 0);
}

}  // namespace
}  // namespace darkdecay
