package dev.fermata.device.mqsim;

import static dev.fermata.device.mqsim.ConfigFile.DEVICE;
import static dev.fermata.device.mqsim.ConfigFile.FLASH;
import static dev.fermata.device.mqsim.ConfigFile.HOST;

import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** MQSim's settings, in its own spelling. Times are in nanoseconds and sizes in bytes. */
enum Parameter {
  LANE_RATE(HOST, "PCIe_Lane_Bandwidth", "1"),
  LANES(HOST, "PCIe_Lane_Count", "4"),
  SATA_DELAY(HOST, "SATA_Processing_Delay", "400000"),
  LOGGING(HOST, "Enable_ResponseTime_Logging"),
  LOGGING_PERIOD(HOST, "ResponseTime_Logging_Period_Length"),

  SEED(DEVICE, "Seed", "321"),
  PRECONDITIONING(DEVICE, "Enabled_Preconditioning", "false"),
  MEMORY(DEVICE, "Memory_Type", "FLASH"),
  INTERFACE(DEVICE, "HostInterface_Type", "NVME"),
  QUEUE_DEPTH(DEVICE, "IO_Queue_Depth"),
  QUEUE_FETCH(DEVICE, "Queue_Fetch_Size"),
  CACHING(DEVICE, "Caching_Mechanism"),
  CACHE_SHARING(DEVICE, "Data_Cache_Sharing_Mode"),
  CACHE_BYTES(DEVICE, "Data_Cache_Capacity", "268435456"),
  DRAM_ROW(DEVICE, "Data_Cache_DRAM_Row_Size"),
  DRAM_RATE(DEVICE, "Data_Cache_DRAM_Data_Rate"),
  DRAM_BURST(DEVICE, "Data_Cache_DRAM_Data_Busrt_Size"),
  DRAM_RCD(DEVICE, "Data_Cache_DRAM_tRCD"),
  DRAM_CL(DEVICE, "Data_Cache_DRAM_tCL"),
  DRAM_RP(DEVICE, "Data_Cache_DRAM_tRP"),
  MAPPING(DEVICE, "Address_Mapping", "PAGE_LEVEL"),
  IDEAL_MAP(DEVICE, "Ideal_Mapping_Table", "false"),
  MAP_CACHE_BYTES(DEVICE, "CMT_Capacity", "2097152"),
  MAP_CACHE_SHARING(DEVICE, "CMT_Sharing_Mode"),
  ALLOCATION(DEVICE, "Plane_Allocation_Scheme"),
  SCHEDULING(DEVICE, "Transaction_Scheduling_Policy"),
  SPARE(DEVICE, "Overprovisioning_Ratio", "0.07"),
  GC_THRESHOLD(DEVICE, "GC_Exec_Threshold"),
  GC_POLICY(DEVICE, "GC_Block_Selection_Policy", "RGA"),
  GC_COPYBACK(DEVICE, "Use_Copyback_for_GC", "false"),
  GC_PREEMPTIBLE(DEVICE, "Preemptible_GC_Enabled"),
  GC_HARD_THRESHOLD(DEVICE, "GC_Hard_Threshold"),
  DYNAMIC_LEVELLING(DEVICE, "Dynamic_Wearleveling_Enabled", "true"),
  STATIC_LEVELLING(DEVICE, "Static_Wearleveling_Enabled", "true"),
  WEAR_GAP(DEVICE, "Static_Wearleveling_Threshold", "100"),
  ERASE_LEFT_FOR_READ(DEVICE, "Preferred_suspend_erase_time_for_read"),
  ERASE_LEFT_FOR_WRITE(DEVICE, "Preferred_suspend_erase_time_for_write"),
  WRITE_LEFT_FOR_READ(DEVICE, "Preferred_suspend_write_time_for_read"),
  CHANNELS(DEVICE, "Flash_Channel_Count", "8"),
  CHANNEL_WIDTH(DEVICE, "Flash_Channel_Width", "1"),
  CHANNEL_RATE(DEVICE, "Channel_Transfer_Rate", "333"),
  CHIPS(DEVICE, "Chip_No_Per_Channel", "4"),
  PROTOCOL(DEVICE, "Flash_Comm_Protocol"),

  TECHNOLOGY(FLASH, "Flash_Technology", "MLC"),
  SUSPENSION(FLASH, "CMD_Suspension_Support", "ERASE"),
  READ_LSB(FLASH, "Page_Read_Latency_LSB", "75000"),
  READ_CSB(FLASH, "Page_Read_Latency_CSB", "75000"),
  READ_MSB(FLASH, "Page_Read_Latency_MSB", "75000"),
  PROGRAM_LSB(FLASH, "Page_Program_Latency_LSB", "750000"),
  PROGRAM_CSB(FLASH, "Page_Program_Latency_CSB", "750000"),
  PROGRAM_MSB(FLASH, "Page_Program_Latency_MSB", "750000"),
  ERASE(FLASH, "Block_Erase_Latency", "3800000"),
  ERASE_LIMIT(FLASH, "Block_PE_Cycles_Limit"),
  SUSPEND_ERASE(FLASH, "Suspend_Erase_Time", "700000"),
  SUSPEND_PROGRAM(FLASH, "Suspend_Program_Time", "100000"),
  DIES(FLASH, "Die_No_Per_Chip", "2"),
  PLANES(FLASH, "Plane_No_Per_Die", "2"),
  BLOCKS(FLASH, "Block_No_Per_Plane", "2048"),
  PAGES(FLASH, "Page_No_Per_Block", "256"),
  PAGE_BYTES(FLASH, "Page_Capacity", "8192"),
  PAGE_METADATA(FLASH, "Page_Metadat_Capacity");

  final String section;
  final String spelling;

  /** Its value in the file that comes with MQSim; null if the model has nothing like it. */
  final @Nullable String usual;

  Parameter(String section, String spelling) {
    this(section, spelling, null);
  }

  Parameter(String section, String spelling, @Nullable String usual) {
    this.section = section;
    this.spelling = spelling;
    this.usual = usual;
  }

  static Optional<Parameter> spelt(String name) {
    return Stream.of(values()).filter(parameter -> parameter.spelling.equals(name)).findFirst();
  }
}
